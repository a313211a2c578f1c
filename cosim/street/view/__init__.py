"""The shapes of a site's plan, and drawing on sumo-gui's window.

`drawing` is the only description of a plan. `report/plan/` turns its shapes into ink.
"""

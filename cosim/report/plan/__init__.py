"""A plan's shapes as ink: areas, lines and text, in the order in which they are painted.

All that decides how a plan looks is here. The page's script and site.png only copy the marks.
"""

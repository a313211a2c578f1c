"""Progression along linked signals, and how it recovers after a train.

Theory of operation
-------------------

A *segment* runs straight from one signal to the next, past any side streets. Segments that follow
each other make a *chain*, which is one direction of a corridor (`chains`).

Each segment has its arrivals on green and its travel time (`progression`). A chain's travel time is
the sum of its segments', since few vehicles drive a long corridor from end to end.

After a train, two things recover apart (`after_trains`). The signals are out of step until each
serves its coordinated green when its offset says (`in_step`). The queues last until nobody waits
through a whole green. Both are kept as periods, and a train's recovery ends with the period that it
is in, though that may last through later trains or to the end of the run.
"""

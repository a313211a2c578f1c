"""The traffic signal controller, its preemptor, pre-signals and queue cutters.

Theory of operation
-------------------

Each controller has a *cabinet* (`controller`), a discrete-event model that does no I/O and counts
whole milliseconds. It acts when its `due_ms` comes, a detector changes, or a *contact* that it
watches changes (`equipment.wires`). It logs what it shows, and the simulation asks it for each
movement's *permission* to go.

A *phase timer* (`phase`) times one phase's green, yellow and red clearance, and has its pedestrian
signal (`crosswalk`). The *rings* (`rings`) tell the phases when to start and end, in two ways.
`run` is normal operation: it serves calls in ring-and-barrier order, with any force-offs from
`coordination`. `steer` is for preemption: it ends every green but the target phases, and starts
those once their conflicts have cleared. An overlap (`overlap`) follows its parent phases.

The *preemptor* (`preempt`) is a state machine. After a call and the preempt delay it takes the
rings through right-of-way transfer, track clearance, an optional second track clearance, dwell and
exit, and then hands them back. Dwell is skipped if the call has ended and no minimum requires it.
A new call while the preemptor has control restarts the transfer, with no delay.

`controller.Cabinet.update` does whatever is due at one instant, in this order:

1. The timers of the phases, crosswalks and overlaps run out, and pedestrians press their buttons.
2. The preemptor reads its calls and moves on, working the rings if it has control.
3. If it has not, the rings run normally. *Advisers* may hold, force off or omit phases, and omit
   walks. One is `transition`, which prepares for a train in `forecasts`; a user's Python strategy
   is another.
4. The pre-signals (`pre_signal`) and queue cutters (`queue_cutter`) take their aspects. A phase
   that has a pre-signal normally keeps a *trailing* green after it, to empty the storage.

These invariants hold:

- Two phases are green together only if they are in different rings of the same barrier group.
- Nothing shortens a phase's yellow or red clearance.
- Only the preemptor can truncate a minimum green, a walk or a pedestrian clearance. Advice cannot.
- Timing does not depend on SUMO's step, except that detectors are read once a step.
"""

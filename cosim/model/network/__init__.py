"""Every scenario's streets as one graph, with the tracks laid over it.

Theory of operation
-------------------

A *place* is an intersection or a plain road. It has *legs* (`legs`), each with the lanes that come
in and those that leave. A slip road is a leg with one lane in. A *link* joins two legs end to end,
so that the lanes which leave one place are those that come in to the next.

Places that are joined form a *group*. Its first crossing fixes the group on the railroad, and the
links then fix each place (`placing`). The group's other crossings lie where their own storage puts
them, or else where the straight tracks fall.

A crossing either *cuts* a leg (`cuts`), which gives a gate each way, or runs through an
intersection (`through_junction`), whose stop lines are then its gates. A link is cut twice, once
as seen from each end.

A *track approach* (`track_approaches`) is one direction of travel over one crossing: its gates, the
stop line beyond, and the clear storage between. It is the unit of the worksheet, the design-vehicle
test, the audit and the rows of trains.csv. Traffic that only leaves the site over the tracks has
no stop line beyond, and is counted with the crossing's first track approach.

Points are metres east and north. Nothing here needs SUMO, so the plan and the worksheet do not.
"""

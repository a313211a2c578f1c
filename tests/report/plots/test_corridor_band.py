"""The progression band of a corridor's time-space diagram."""

from cosim.report.plots.corridor import band


def test_the_band_is_what_every_green_shares_at_the_speed_limit():
    """An alternate system with 30 s between signals loses 7.5 s of its 35 s green at each."""
    greens = [[(0, 35), (75, 110)], [(37.5, 72.5), (112.5, 147.5)], [(75, 110), (150, 185)]]
    assert band(greens, [0, 30, 60]) == [(15, 35), (90, 110)]
    greens[1].pop()
    assert band(greens, [0, 30, 60]) == [(15, 35)]

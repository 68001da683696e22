"""Sensors on clocks of their own. The recorder heard them all, so its clock joins theirs."""

from dataclasses import dataclass

import numpy as np

from ..._arrays import Array
from .tracks import Track

LONGEST_DELAY = 1.0
"""Seconds that a message may take to the recorder. More than that is a difference of clocks."""
WINDOW = 60.0
"""Seconds over which a clock's drift does not matter."""


def _is_steady(track: Track) -> bool:
    """Not so if the stamps jump, or if the bag was converted at another speed than it was recorded at."""
    if len(track) < 3:
        return False
    early, late = np.quantile(track.received - track.stamps, [0.25, 0.75])
    span = np.ptp(track.received)
    return bool(late - early < min(0.1 + 1e-4 * span, 0.1 * span))


def _lag(track: Track, duration: float, at: Array, with_delay: bool) -> Array:
    """The recorder's clock less the sensor's, by the messages that arrived soonest after their measuring ended."""
    lags = track.received - track.stamps - duration
    if not with_delay and abs(np.median(lags)) < LONGEST_DELAY:  # It keeps the recorder's clock.
        return np.zeros(len(at))
    windows = np.array_split(np.arange(len(track)), np.clip(round(np.ptp(track.received) / WINDOW), 1, len(track)))
    middles = [track.received[window].mean() for window in windows]
    return np.asarray(np.interp(at, middles, [np.quantile(lags[window], 0.1) for window in windows]))


@dataclass(frozen=True)
class Clock:
    """That of the scans."""

    scans: Track
    sweep_end: float
    """Seconds after a scan's stamp."""

    def stamps_of(self, track: Track, notes: list[str], sweep_end: float | None = None) -> Array:
        """A topic's stamps on this clock. One with a `sweep_end` has scans too, which take as long to arrive."""
        notes += track.notes
        scans = self.scans
        if not (_is_steady(track) and _is_steady(scans)):
            return track.stamps
        ahead = np.median(scans.received - scans.stamps) - np.median(track.received - track.stamps)
        overlap = max(track.received.min(), scans.received.min()) < min(track.received.max(), scans.received.max())
        if abs(ahead) <= LONGEST_DELAY or not overlap:
            return track.stamps
        notes.append(
            f"the clock of {track.topic.name} is {abs(ahead):.1f} s {'ahead of' if ahead > 0 else 'behind'} that of "
            f"{scans.topic.name}, so the two are matched by the times of their recording"
        )
        alike = sweep_end is not None
        lags = _lag(track, sweep_end or 0, track.received, alike) - _lag(scans, self.sweep_end, track.received, alike)
        return np.asarray(track.stamps + lags)


def nearest(stamps: Array, times: Array, limit: float) -> Array:
    """For each time, the index of the nearest stamp; -1 if none is within `limit` seconds."""
    if len(stamps) == 0:
        return np.full(len(times), -1)
    order = np.argsort(stamps, kind="stable")
    found = order[np.searchsorted((stamps[order][1:] + stamps[order][:-1]) / 2, times)]
    return np.where(np.abs(stamps[found] - times) <= limit, found, -1)

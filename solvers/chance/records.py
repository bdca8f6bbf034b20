"""What is kept of a run as it goes: sums of counts at set times, and the peak of one."""

from solvers.arrays import Floats
from solvers.chance.network import NUMBER, PEAK, PEAK_TIME, RECORDED, VALUE, Table, as_int
from solvers.jit import compiled_leaf


@compiled_leaf
def _sum(sums: Table, cells: Floats, row: int) -> float:
    total = cells[VALUE, sums[row, 0]]
    for cell in range(sums[row, 0] + 1, sums[row, 1]):
        total += cells[VALUE, cell]
    return float(total)


@compiled_leaf
def note_peak(sums: Table, cells: Floats, notes: Floats, t: float) -> None:
    level = _sum(sums, cells, as_int(0))
    if level > notes[PEAK]:
        notes[PEAK], notes[PEAK_TIME] = level, t


@compiled_leaf
def record_until(
    sums: Table, times: Floats, cells: Floats, notes: Floats, paths: Floats, t: float
) -> float:
    """The present counts hold up to t. Returns the next time to record."""
    done = int(notes[RECORDED])
    while times[done] <= t:
        for row in range(paths.shape[0]):
            paths[row, done, int(notes[NUMBER])] = _sum(sums, cells, row + 1)
        done += 1
    notes[RECORDED] = done
    return float(times[done])

"""Two-phase commit with crashes and no program counter.

Expected: agree, needs_all_yes and abort_has_cause proved.
"""

from acl2gen import Shared, Task, choose, invariant, step


class Site(Task, progress=False):
    yes: bool = False
    no: bool = False
    up: bool = True
    kept: bool = False
    undone: bool = False
    tick: bool = False
    keep_order: Shared[bool] = False
    undo_order: Shared[bool] = False
    trouble: Shared[bool] = False

    @step
    def act(self):
        self.tick = not self.tick
        undecided = self.up and not self.kept and not self.undone
        silent = not self.keep_order and not self.undo_order
        match choose(0, 1, 2, 3, 4, 5, 6):
            case 0 if undecided and not self.no:
                self.yes = True
            case 1 if undecided and not self.yes:
                self.no, self.undone, self.trouble = True, True, True
            case 2 if self.up:
                self.up, self.trouble = False, True
            case 3 if silent and all(t.yes for t in self.tasks):
                self.keep_order = True
            case 4 if silent and any(t.no or not t.up for t in self.tasks):
                self.undo_order = True
            case 5 if self.up and self.keep_order:
                self.kept = True
            case 6 if self.up and self.undo_order:
                self.undone = True

    @invariant
    def agree(self):
        return not self.kept or not any(t.undone for t in self.tasks)

    @invariant
    def needs_all_yes(self):
        return not self.kept or all(t.yes for t in self.tasks)

    @invariant
    def abort_has_cause(self):
        return not self.undone or self.trouble

from acl2gen import Task, action, choose_from, invariant, parameter, wait_until


class Hanoi(Task, tasks=1, progress=False):
    disks: int = parameter(2)
    pegs: list[list[int]] = []

    def init(self):
        self.pegs = [list(range(self.disks, 0, -1)), [], []]

    @action
    def move(self):
        src, dst = choose_from(self.pegs), choose_from(self.pegs)
        wait_until(src and (not dst or src[-1] < dst[-1]))
        dst.append(src.pop())

    @invariant
    def sorted_pegs(self):
        return all(p == sorted(p, reverse=True) for p in self.pegs)

    @invariant
    def unsolved(self):
        return len(self.pegs[2]) < self.disks

"""Claims that rest on how many tasks have done something."""

from tests.support.inference import assert_completes, safety

ELECTION = """
    class Node(Task, progress=False):
        voted: int = -1
        j: int = 0
        got: int = 0

        @step
        def vote(self):
            self.voted = choose_int(0, len(self.tasks) - 1)

        @step
        def count(self):
            {count}
            if 2 * self.got <= len(self.tasks):
                return Node.pause

        @step
        def lead(self):
            wait_until(False)

        @step
        def pause(self):
            self.j, self.got = 0, 0
            return Node.count

        @invariant
        def one(self, other):
            return not (self.at(Node.lead) and other.at(Node.lead))
"""


def test_a_threshold_on_a_field_is_asked_of_the_sum_behind_it():
    count = "self.got = sum(t.voted == self.index for t in self.tasks)"
    assert "2 * sum(" in assert_completes(ELECTION.format(count=count), safety).source


def test_a_tally_is_tied_to_the_tasks_that_it_has_visited():
    count = """if self.j < len(self.tasks):
                if self.tasks[self.j].voted == self.index:
                    self.got += 1
                self.j += 1
                return Node.count"""
    assert "t.index < self.j" in assert_completes(ELECTION.format(count=count), safety).source


def test_a_majority_for_a_chosen_value_is_kept_for_the_field_that_stores_it():
    text = """
        class Node(Task, progress=False):
            vote: int = -1
            decided: int = -1

            @step
            def cast(self):
                self.vote = choose_int(0)

            @step
            def learn(self):
                value = choose_int(0)
                if 2 * sum(t.vote == value for t in self.tasks) > len(self.tasks):
                    self.decided = value

            @step
            def again(self):
                return Node.learn

            @invariant
            def agree(self, other):
                return self.decided < 0 or other.decided < 0 or self.decided == other.decided
    """
    assert "t.vote == self.decided" in assert_completes(text, safety).source


def test_a_counter_is_a_count_of_tasks_except_just_after_its_reset():
    text = """
        class Walker(Task, progress=False):
            sense: bool = False
            count: Shared[int] = 0
            flag: Shared[bool] = False

            @step
            def flip(self):
                self.sense = not self.sense

            @step
            def arrive(self):
                self.count += 1
                if self.count < len(self.tasks):
                    return Walker.wait

            @step
            def reset(self):
                self.count = 0

            @step
            def release(self):
                self.flag = self.sense

            @step
            def wait(self):
                wait_until(self.flag == self.sense)

            @invariant
            def last(self, other):
                return not self.at(Walker.release) or other.at(Walker.wait)
    """
    assert "any(t.at(Walker.release)" in assert_completes(text, safety).source


def test_a_majority_in_one_round_counts_those_that_have_moved_on():
    text = """
        class Node(Task, progress=False):
            term: int = 0
            voted: int = -1
            leads: bool = False

            @step
            def stand_or_vote(self):
                j = choose_int(0, len(self.tasks) - 1)
                if j == self.index:
                    self.term, self.voted, self.leads = self.term + 1, j, False
                elif self.tasks[j].term > self.term:
                    self.term, self.voted, self.leads = self.tasks[j].term, j, False

            @step
            def count(self):
                votes = sum(t.term == self.term and t.voted == self.index for t in self.tasks)
                if 2 * votes > len(self.tasks):
                    self.leads = True

            @invariant
            def one(self, other):
                return not (self.leads and other.leads and self.term == other.term)
    """
    assert "self.term < t.term" in assert_completes(text, safety).source


def test_a_majority_is_counted_for_each_of_a_few_options():
    text = """
        class Node(Task, progress=False):
            value: int = 0
            says_yes: bool = False
            says_no: bool = False

            def init(self):
                self.value = choose(0, 1)

            @step
            def count(self):
                option = choose(0, 1)
                if 2 * sum(t.value == option for t in self.tasks) > len(self.tasks):
                    self.says_yes, self.says_no = option == 1, option == 0

            @step
            def rest(self):
                pass

            @invariant
            def agree(self, other):
                return not (self.says_yes and other.says_no)
    """
    assert "t.value == " in assert_completes(text, safety).source

"""Work is stopped whether it asks the time, ignores it, or is stuck in a library."""

import hashlib
import subprocess
import sys

import pytest

from acl2gen import clock


def test_work_that_ends_in_time_is_not_cut():
    assert not clock.supervise(clock.expired, 100)


def test_an_inner_limit_marks_the_outer_and_ends_with_its_block():
    with clock.within(100) as outer:
        with clock.within(0):
            assert clock.expired()
        assert not clock.expired()
    assert outer.reached


def test_an_error_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        clock.supervise(lambda: 1 / 0, 100)


def test_work_that_never_asks_is_unwound():
    def spin():
        try:
            while True:
                hashlib.sha256()
        finally:
            unwound.append(True)

    unwound = []
    assert clock.supervise(spin, 0.01)
    assert unwound


def test_work_that_is_stuck_in_a_library_is_left_behind():
    program = (
        "import hashlib, os; from acl2gen import clock;"
        "cut = clock.supervise(lambda: hashlib.pbkdf2_hmac('sha256', b'', b'', 2**31 - 1), 0.01);"
        "print(cut, clock.is_work_left_behind(), flush=True); os._exit(0)"
    )
    assert subprocess.check_output([sys.executable, "-c", program]).split() == [b"True", b"True"]


def test_unwinding_prints_no_traceback_and_hides_no_other():
    program = """if True:
        import z3
        from acl2gen import clock
        class Slow:
            def __del__(self):
                while True: id(self)
        class Faulty:
            def __del__(self): raise LookupError
        def work(): Slow()
        assert clock.supervise(work, 0.01)
        z3.Context.__new__(z3.Context)
        Faulty()
    """
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("Traceback")) == (0, 1)
    assert "LookupError" in done.stderr


def test_work_aside_does_not_mark_the_limit_around_it():
    with clock.within(100) as outer, clock.aside(), clock.within(0):
        assert clock.expired()
    assert not outer.reached

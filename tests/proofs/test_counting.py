"""ACL2 accepts the relations among sums that Z3 used, and rejects a quorum of one half."""

import re

from tests.smt.test_instances import CASES as CHAINS
from tests.support.commands import ROOT, command, with_acl2, write_model
from tests.support.counting import CASES, VOTE

ELECTION = ROOT / "models/distributed/majority_election.py"


def test_relations_among_one_two_and_three_sums_are_certified(tmp_path):
    names = ("all of a role", "majorities under other folds", "a task in neither", "a union")
    models = []
    for place, name in enumerate(names):
        text, true, _ = CASES[name]
        source = re.sub(r"\bA\b", f"Case{place}", text.replace("?", true))
        models.append(write_model(tmp_path, source, f"case{place}.py"))
    ran = with_acl2("prove", *models, "--out", tmp_path / "out", "--no-infer")
    assert [each["verdict"] for each in ran.document["systems"]] == ["certified"] * len(names)
    books = "".join(each.read_text() for each in (tmp_path / "out").glob("case*/*.lisp"))
    relations = re.findall(r"\(def-sum-relation\s+(\S+)", books)
    assert len(set(relations)) == len(relations)
    assert {each.count("+") for each in relations} == {0, 1, 2}


def test_sums_and_sizes_of_collections_are_certified(tmp_path):
    names = ("a sum over a queue", "the size of a union", "the size of a subset")
    texts = (CASES[name][0].replace("?", CASES[name][1]) for name in names)
    source = "".join(re.sub(r"\bA\b", f"Case{place}", text) for place, text in enumerate(texts))
    ran = with_acl2("prove", write_model(tmp_path, source), "--out", tmp_path / "out", "--no-infer")
    assert [each["verdict"] for each in ran.document["systems"]] == ["certified"] * len(names)
    books = "".join(each.read_text() for each in (tmp_path / "out").glob("case*/*.lisp"))
    assert "/closes-up" in books
    assert "table-size/related" in books


def test_a_quorum_of_one_half_fails_twice_over(tmp_path):
    halved = ELECTION.read_text().replace("2 * self.tally >", "2 * self.tally >=")
    models = write_model(tmp_path, halved), write_model(tmp_path, VOTE.replace("?", ">="), "v.py")
    claims = (("one_leader", "Election"), ("claim", "A"))
    emitted = command("emit", *models, "--out", tmp_path / "out", "--no-infer", "--unchecked")
    assert [emitted.claim(*each)["verdict"] for each in claims] == ["refuted"] * 2
    certified = with_acl2("certify", "--out", tmp_path / "out")
    assert certified.status == 1
    assert all("ACL2 rejected" in certified.claim(*each)["reason"] for each in claims)


def test_books_that_relate_no_sums_do_without_the_library_book(tmp_path):
    text, *_ = CASES["inclusion"]
    model = write_model(tmp_path, text.replace("count(1) <= count(?, 2)", "count(1) >= 0"))
    assert command("emit", model, "--out", tmp_path / "out", "--no-infer").status == 0
    books = {each.name for each in (tmp_path / "out/acl2gen").iterdir()}
    assert {"folds.lisp", "counting.lisp"} & books == {"folds.lisp"}


def test_folds_that_only_a_proof_has_are_certified(tmp_path):
    from_end_to_end = "what passes from neighbour to neighbour passes from end to end"
    names = (from_end_to_end, "the waiter with the least ticket and index can step")
    models = []
    for place, name in enumerate(names):
        text, true, *_ = CHAINS[name]
        source = re.sub(r"\bA\b", f"Chain{place}", text.replace("?", true))
        models.append(write_model(tmp_path, source, f"chain{place}.py"))
    ran = with_acl2("prove", *models, "--out", tmp_path / "out", "--no-infer")
    assert [each["verdict"] for each in ran.document["systems"]] == ["certified"] * len(names)
    books = "".join(each.read_text() for each in (tmp_path / "out").glob("chain*/*.lisp"))
    assert re.search(r"\(def-fold\s+\S+/some-task-runs/min-", books)

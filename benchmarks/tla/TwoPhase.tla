---- MODULE TwoPhase ----
\* The same graph as two_phase.py.
EXTENDS Naturals
CONSTANT workers
VARIABLES stage, outcome, ready, sent

Workers == 1..workers
Message(kind, sender) == [kind |-> kind, sender |-> sender]

Init == /\ stage = [w \in Workers |-> "working"]
        /\ outcome = "none" /\ ready = {} /\ sent = {}

Prepare(w) == /\ stage[w] = "working"
              /\ stage' = [stage EXCEPT ![w] = "prepared"]
              /\ sent' = sent \cup {Message("ready", w)}
              /\ UNCHANGED <<outcome, ready>>

GiveUp(w) == /\ stage[w] = "working"
             /\ stage' = [stage EXCEPT ![w] = "aborted"]
             /\ UNCHANGED <<outcome, ready, sent>>

Learn(w) == \E m \in sent :
              /\ m.kind # "ready"
              /\ stage' = [stage EXCEPT ![w] = IF m.kind = "commit" THEN "committed" ELSE "aborted"]
              /\ UNCHANGED <<outcome, ready, sent>>

Hear == /\ outcome = "none"
        /\ \E m \in sent : m.kind = "ready" /\ ready' = ready \cup {m.sender}
        /\ UNCHANGED <<stage, outcome, sent>>

Announce(kind) == /\ outcome = "none"
                  /\ outcome' = kind
                  /\ sent' = sent \cup {Message(kind, 0)}
                  /\ UNCHANGED <<stage, ready>>

Next == \/ \E w \in Workers : Prepare(w) \/ GiveUp(w) \/ Learn(w)
        \/ Hear
        \/ ready = Workers /\ Announce("commit")
        \/ Announce("abort")

Claim == LET stages == {stage[w] : w \in Workers} IN ~({"committed", "aborted"} \subseteq stages)
====

---- MODULE TwoConditions ----
\* The same graph as TwoConditions in blocking_queue.py.
EXTENDS Naturals, Sequences
CONSTANTS producers, consumers, capacity
VARIABLES items, asleep

Producers == 1..producers
Consumers == (producers + 1)..(producers + consumers)

Init == items = <<>> /\ asleep = {}

Sleep(t) == asleep' = asleep \cup {t} /\ UNCHANGED items

Notify(threads) == IF asleep \cap threads = {} THEN UNCHANGED asleep
                   ELSE \E t \in asleep \cap threads : asleep' = asleep \ {t}

Put(t) == IF Len(items) = capacity THEN Sleep(t) ELSE items' = Append(items, t) /\ Notify(Consumers)

Get(t) == IF items = <<>> THEN Sleep(t) ELSE items' = Tail(items) /\ Notify(Producers)

Next == (\E t \in Producers \ asleep : Put(t)) \/ (\E t \in Consumers \ asleep : Get(t))

Claim == Len(items) <= capacity
====

"""Fair runs that never repeat a state: a stretch repeats for ever, with some numbers shifted.

`outlines` suggests a stretch, `stretches` follows it in real states, and `turns` shows that it
repeats for every number of turns. Only the last is relied on.
"""

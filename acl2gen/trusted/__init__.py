"""The code that `certified` rests on. A fault anywhere else can only make a proof fail."""

"""What classes declare, and where their fields and steps lie in the IR."""

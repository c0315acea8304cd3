"""What they may do, and where: permissions, subtrees and the no-escalation rules."""

"""Truth against verdict: `check` on mesh series whose faults are known."""

"""Adapters through which `explore` runs open-source solvers. None of those solvers is needed by chtverify."""

"""The checks of the shipped suite, by name."""

from chtverify.cases.plans import load_plans

PLANS = load_plans([])
CHECKS = {check.name: check for plan in PLANS for check in plan.checks}

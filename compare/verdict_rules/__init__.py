"""From the errors on each mesh to a finding. docs/verdicts.md states these rules, and nothing here has a sentence."""

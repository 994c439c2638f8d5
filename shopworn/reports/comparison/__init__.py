"""The answer, findings, tables and charts of policies on one scenario, in a batch or a long run."""

"""The study's solvers. docs/case-study.md describes them."""

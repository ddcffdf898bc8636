"""Workbooks, figures and pages. Their libraries load on first use."""

"""Marked coursework: the chapters as nbgrader assignments, a mystery series for each student, and marks."""

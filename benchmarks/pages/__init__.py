"""What results.py needs to write the tables of docs/results.md and docs/claims.md.

catalogue.py names the runs, and runs.py starts them and reads their results. tables/ turns results
into rows, and markdown.py puts the rows into a page.
"""

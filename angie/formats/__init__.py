"""Readers and writers of the files that ANGIE exchanges with people and other tools."""

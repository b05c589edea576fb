"""Exchangers with real film physics, and a laboratory that tests them.

The units are the truth that hxlab's laws are judged against, so they use none of hxlab's code:
properties come from CoolProp, and correlations from ht. Only `laboratory` calls hxlab.
"""

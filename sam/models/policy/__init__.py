"""IDIOM, the policy substitution model of Dresch and Goldberg (1973). Equation numbers are the appendix's.

Vectors run over n activities. These are the industries and, as the paper does for government and
household employment, further activities that use no inputs: paying transfers, or being a final user.
Every outcome is then a row vector times the activity levels x.
"""

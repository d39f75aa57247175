"""Constitutive models. Each works point by point and knows no mesh."""

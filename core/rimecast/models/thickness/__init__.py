"""Ice thickness from the weather: the seven models of Li et al. (2021).

Only `learning` and `training` import scikit-learn. A fitted model is plain arrays and predicts with numpy.
"""

"""The proof checker. `obligations` says what must be shown, `facts` what may be used, and `kernel` whether
it was. Only `finding` searches, and none of those three imports it.
"""

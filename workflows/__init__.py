"""One function for each thing that a user does, for every front end to call.

A workflow takes what the user gave, prints nothing, and returns a result with `to_dict()` and
`notes`. Import it from its own module, so that it loads only the libraries that it needs.
"""

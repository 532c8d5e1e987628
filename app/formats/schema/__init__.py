"""How a record's parameters are declared, once, for the forms, the commands and the manual."""

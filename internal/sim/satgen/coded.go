package satgen

// codedForms are those of the framings that have a Reed-Solomon code.
var codedForms = map[string][]Form{}

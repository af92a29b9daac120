package satgen

// packetForms are those of the framings that a CRC guards.
var packetForms = map[string][]Form{}

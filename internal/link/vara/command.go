package vara

import (
	"regexp"
	"slices"
	"strings"
)

const (
	// MaxLineBytes bounds a command. A host that sends more is dropped.
	MaxLineBytes = 256
	maxCalls     = 5
)

var callPattern = regexp.MustCompile(`^[A-Z0-9]{3,7}(-([1-9]|1[0-5]|T|R))?$`)

type verb int

const (
	wrong verb = iota
	// ignored is a setting of VARA's own that means nothing here.
	ignored
	myCall
	listen
	chat
	connect
	disconnect
	abort
	cq
	version
	cleanBuffer
	tuneLevel
)

// command is a line from the host.
type command struct {
	verb  verb
	on    bool
	calls []string
}

var ignoredWords = []string{
	"COMPRESSION", "BW500", "BW2300", "BW2750", "WINLINK", "P2P", "PUBLIC", "CWID", "IGNOREKISSDCD", "RETRIES", "TUNE",
}

func parseCommand(line string) command {
	// BPQ32 passes its sysop's RETRIES=10 on as it stands.
	words := strings.Fields(strings.Replace(strings.ToUpper(line), "RETRIES=", "RETRIES ", 1))
	if len(words) == 0 {
		return command{}
	}
	word, rest := words[0], words[1:]
	calls := func(v verb, least, most int) command {
		malformed := func(call string) bool { return !callPattern.MatchString(call) }
		if len(rest) < least || len(rest) > most || slices.ContainsFunc(rest, malformed) {
			return command{}
		}
		return command{verb: v, calls: rest}
	}
	switch argument := strings.Join(rest, " "); {
	case word == "MYCALL":
		return calls(myCall, 1, maxCalls)
	case word == "CONNECT":
		return calls(connect, 2, 2)
	case word == "CQFRAME" && len(rest) > 0:
		rest = rest[:1] // A bandwidth may follow.
		return calls(cq, 1, 1)
	case word == "TUNE" && argument == "?":
		return command{verb: tuneLevel}
	case word == "LISTEN" && argument == "CQ", slices.Contains(ignoredWords, word):
		return command{verb: ignored}
	case argument == "ON" || argument == "OFF":
		return command{verb: map[string]verb{"LISTEN": listen, "CHAT": chat}[word], on: argument == "ON"}
	case argument == "":
		bare := map[string]verb{
			"DISCONNECT": disconnect, "ABORT": abort, "VERSION": version, "CLEANTXBUFFER": cleanBuffer,
		}
		return command{verb: bare[word]}
	}
	return command{}
}

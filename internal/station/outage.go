package station

import (
	"regexp"
	"slices"

	"github.com/qomodem/qomodem/internal/station/event"
)

// numbers in an error, such as a socket's own port, differ from one try to the next.
var numbers = regexp.MustCompile(`[0-9]{4,}`)

// outage tells of a lost input, and once of each cause that keeps it away. It lasts until samples
// come, since a device may open and still give none.
type outage struct{ causes []string }

func (o *outage) fail(err error, tell func(event.Event)) {
	const maxCauses = 16
	cause := numbers.ReplaceAllString(err.Error(), "")
	switch {
	case len(o.causes) == 0:
		tell(event.Problemf("Input lost: %v. Waiting for it to return.", err))
	case slices.Contains(o.causes, cause), len(o.causes) == maxCauses:
		return
	default:
		tell(event.Problemf("The input cannot be reopened: %v. Still trying.", err))
	}
	o.causes = append(o.causes, cause)
}

func (o *outage) end(tell func(event.Event)) {
	if o.causes != nil {
		o.causes = nil
		tell(event.Notef("Input is back."))
	}
}

package logbook

import (
	"fmt"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/station/event"
)

func keep(t *testing.T, folder string) *Keeper {
	t.Helper()
	k, _, err := Keep(KeeperConfig{Folder: folder, OnFailure: func(err error) { t.Error(err) }})
	must(t, err)
	k.Follow(onRadio())
	return k
}

// Both write at the same moments, and often enough for each to compact the other's parts.
func TestTwoKeepersOnOneFolderLoseNothing(t *testing.T) {
	const contactsEach = 2 * maxParts
	folder := t.TempDir()
	synctest.Test(t, func(t *testing.T) {
		var programs sync.WaitGroup
		for program, k := range []*Keeper{keep(t, folder), keep(t, folder)} {
			programs.Go(func() {
				for n := range contactsEach {
					call := fmt.Sprintf("N%dX%d", program, n)
					for _, e := range slices.Concat(said(0, call, 0, "N0CALL?"), sent(link.ID(n), call)) {
						k.Take(e)
					}
					time.Sleep(keeperTick)
				}
				if err := k.Close(); err != nil {
					t.Error(err)
				}
			})
		}
		programs.Wait()
	})
	log := load(t, folder)
	if len(log.Messages) != 4*contactsEach || len(log.Stations) != 2*contactsEach ||
		len(log.Contacts) != 2*contactsEach {
		t.Errorf("%d messages, %d stations and %d contacts", len(log.Messages), len(log.Stations), len(log.Contacts))
	}
	if parts, err := listParts(folder); err != nil || len(parts) > maxParts+2 {
		t.Errorf("%d parts, %v", len(parts), err)
	}
}

func TestANameOutlastsAProgramThatMissedIt(t *testing.T) {
	folder := t.TempDir()
	synctest.Test(t, func(t *testing.T) {
		first, second := keep(t, folder), keep(t, folder)
		first.Take(frameOn(0, "N1CALL", 0))
		first.Take(event.Operator{Call: "N1CALL", Name: "Sam"})
		time.Sleep(time.Second)
		second.Take(frameOn(0, "N1CALL", 10489.64e6))
		must(t, first.Close())
		must(t, second.Close())
	})
	if got := load(t, folder).Stations; len(got) != 1 || got[0].Name != "Sam" || got[0].DownlinkHz != 10489.64e6 {
		t.Errorf("stored %+v", got)
	}
}

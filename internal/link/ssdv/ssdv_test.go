package ssdv_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/qomodem/qomodem/internal/link/folder"
	"github.com/qomodem/qomodem/internal/link/ssdv"
	"github.com/qomodem/qomodem/internal/testkit"
	"github.com/qomodem/qomodem/legacy/format"
)

const roomy = 1 << 20

func part(number, block, fill byte) format.PicturePart {
	p := []byte{0x55, 0x66, 0, 0x0E, 0x72, 0x40, 7, 0, number, 40, 30, 0x0A, 0, 0, block}
	p = append(p, bytes.Repeat([]byte{fill}, 205)...)
	p = binary.BigEndian.AppendUint32(p, crc32.ChecksumIEEE(p[1:]))
	return format.PicturePart{Name: "moon", Number: int(number), Packet: append(p, make([]byte, 32)...)}
}

func save(t *testing.T, dir string, p format.PicturePart, wantName string, wantPackets int) (jpegName string) {
	t.Helper()
	saved, err := ssdv.Save(dir, p, roomy)
	if err != nil || saved.Path != filepath.Join(dir, wantName) || saved.Packets != wantPackets {
		t.Fatalf("got %+v (%v), want %s with %d", saved, err, wantName, wantPackets)
	}
	return filepath.Base(saved.JPEGPath)
}

func wantFile(t *testing.T, path string, want []byte) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || !bytes.Equal(got, want) {
		t.Errorf("%s has other contents: %d bytes, want %d (%v)", path, len(got), len(want), err)
	}
}

func TestRealPictureInAnyOrder(t *testing.T) {
	data, err := os.ReadFile(testkit.Recording(t, "dslwp/img_220.ssdv"))
	if err != nil {
		t.Fatal(err)
	}
	var packets [][]byte
	for short := range slices.Chunk(data, 218) {
		packets = append(packets, slices.Concat([]byte{0x55, 0x66, 0, 0x0E, 0x72, 0x40}, short, make([]byte, 32)))
	}
	dir := t.TempDir()
	for i, n := range rand.New(rand.NewPCG(1, 2)).Perm(len(packets)) {
		for range 2 {
			save(t, dir, format.PicturePart{Name: "moon", Number: n, Packet: packets[n]}, "moon.ssdv", i+1)
		}
	}
	wantFile(t, filepath.Join(dir, "moon.ssdv"), slices.Concat(packets...))
	wantFile(t, filepath.Join(dir, "moon.jpg"), contents(t, testkit.Recording(t, "dslwp/img_220.jpg")))
	if entries, _ := os.ReadDir(dir); len(entries) != 2 {
		t.Errorf("the folder holds %v", entries)
	}
}

func TestCopiesThatShareAFolderLoseNoPacket(t *testing.T) {
	const copies, packets = 3, 15
	dir := t.TempDir()
	var all sync.WaitGroup
	for first := range byte(copies) {
		all.Go(func() {
			for n := first; n < packets; n += copies {
				if _, err := ssdv.Save(dir, part(n, 10*n, 'a'), roomy); err != nil {
					t.Error(err)
				}
			}
		})
	}
	all.Wait()
	var want []byte
	for n := range byte(packets) {
		want = append(want, part(n, 10*n, 'a').Packet...)
	}
	wantFile(t, filepath.Join(dir, "moon.ssdv"), want)
	if files, _ := filepath.Glob(filepath.Join(dir, "[^.]*")); len(files) != 2 {
		t.Errorf("the folder holds %v", files)
	}
}

func TestContradictionBeginsAFile(t *testing.T) {
	dir := t.TempDir()
	save(t, dir, part(1, 10, 'a'), "moon.ssdv", 1)
	save(t, dir, part(1, 10, 'b'), "moon-2.ssdv", 1)
	save(t, dir, part(2, 20, 'b'), "moon-2.ssdv", 2)
	save(t, dir, part(1, 10, 'a'), "moon.ssdv", 1)
	save(t, dir, part(3, 15, 'c'), "moon-3.ssdv", 1) // a later packet, but an earlier block
}

func TestOtherFilesAreSpared(t *testing.T) {
	dir, outside := t.TempDir(), filepath.Join(t.TempDir(), "outside.ssdv")
	notes := filepath.Join(dir, "moon.ssdv")
	if err := errors.Join(os.WriteFile(notes, []byte("notes"), 0o600),
		os.WriteFile(outside, part(0, 0, 'a').Packet, 0o600)); err != nil {
		t.Fatal(err)
	}
	if err := os.Symlink(outside, filepath.Join(dir, "moon-2.ssdv")); err != nil {
		t.Skip(err)
	}
	save(t, dir, part(1, 10, 'a'), "moon-3.ssdv", 1)
	save(t, dir, part(2, 20, 'a'), "moon-3.ssdv", 2)
	wantFile(t, notes, []byte("notes"))
	wantFile(t, outside, part(0, 0, 'a').Packet)

	climber := part(1, 10, 'a')
	climber.Name = "../../sun"
	if saved, err := ssdv.Save(dir, climber, roomy); err != nil || filepath.Dir(saved.JPEGPath) != dir {
		t.Errorf("saved as %+v (%v)", saved, err)
	}
}

func TestRefusals(t *testing.T) {
	dir := t.TempDir()
	save(t, dir, part(1, 10, 'a'), "moon.ssdv", 1)
	if _, err := ssdv.Save(dir, part(2, 20, 'a'), 500); !errors.Is(err, folder.ErrFull) {
		t.Errorf("past the cap: %v", err)
	}
	damaged := part(2, 20, 'a')
	damaged.Packet[100]++
	for _, p := range []format.PicturePart{damaged, {Name: "moon"}} {
		if _, err := ssdv.Save(dir, p, roomy); err == nil {
			t.Error("a bad packet was saved")
		}
	}
	wantFile(t, filepath.Join(dir, "moon.ssdv"), part(1, 10, 'a').Packet)
}

func contents(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestOnlyThePicturesOwnJPEGIsReplaced(t *testing.T) {
	dir := t.TempDir()
	put := func(name string, data []byte) {
		if err := os.WriteFile(filepath.Join(dir, name), data, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	put("moon.ssdv", part(1, 10, 'a').Packet) // as left by a release that made no JPEG
	put("moon.jpg", []byte("holiday"))
	names := []string{save(t, dir, part(1, 10, 'a'), "moon.ssdv", 1), save(t, dir, part(2, 20, 'a'), "moon.ssdv", 2)}
	edited := contents(t, filepath.Join(dir, "moon_2.jpg"))
	edited[len(edited)/2]++
	put("moon_2.jpg", edited)
	names = append(names, save(t, dir, part(3, 30, 'a'), "moon.ssdv", 3))
	names = append(names, save(t, dir, part(1, 10, 'b'), "moon-2.ssdv", 1))
	if want := []string{"moon_2.jpg", "moon_2.jpg", "moon_3.jpg", "moon-2.jpg"}; !slices.Equal(names, want) {
		t.Errorf("got %v, want %v", names, want)
	}
	wantFile(t, filepath.Join(dir, "moon.jpg"), []byte("holiday"))
	wantFile(t, filepath.Join(dir, "moon_2.jpg"), edited)
}

func TestPacketsAreKeptWhenTheJPEGIsPastTheCap(t *testing.T) {
	dir := t.TempDir()
	saved, err := ssdv.Save(dir, part(1, 10, 'a'), 2000)
	if entries, _ := os.ReadDir(dir); !errors.Is(err, folder.ErrFull) || saved.JPEGPath != "" || len(entries) != 1 {
		t.Errorf("got %+v (%v), and %v", saved, err, entries)
	}
	wantFile(t, saved.Path, part(1, 10, 'a').Packet)
}

// jy1Part is a packet in JY1-Sat's form, of a picture of 64 × 64 pixels.
func jy1Part(number byte) format.PicturePart {
	p := []byte{0x55, 0x68, 9, 0, number, 4, 4, 0, 0, 0, 4 * number}
	p = append(p, bytes.Repeat([]byte{0x61, 0xC5, 0x2A}, 63)...)
	return format.PicturePart{Name: "jy1sat", Number: int(number), Packet: p}
}

// The JPEGs are fixtures too: one is known as its picture's only while the packets give the same bytes.
func TestReleasedPicturesAreExtended(t *testing.T) {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("testdata/released")); err != nil {
		t.Fatal(err)
	}
	for _, p := range []format.PicturePart{part(2, 20, 'a'), jy1Part(2)} {
		if name := save(t, dir, p, p.Name+".ssdv", 3); name != p.Name+".jpg" {
			t.Errorf("the JPEG was begun again as %s", name)
		}
	}
}

// Package web serves a read-only page about a running station. It is shown events, samples and states, and holds
// nothing that takes a command. It only keeps what it is shown: the work is done when somebody looks.
package web

import (
	"bytes"
	"crypto/rand"
	"embed"
	"encoding/json"
	"fmt"
	"html/template"
	"io"
	"log"
	"net"
	"net/http"
	"os"
	"strconv"
	"sync"
	"time"

	"github.com/qomodem/qomodem/internal/port"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/watch"
)

const (
	// A browser opens up to six connections.
	maxConnections = 32
	maxHeaderBytes = 16 << 10

	readTimeout, writeTimeout, idleTimeout = 5 * time.Second, 30 * time.Second, 10 * time.Second
)

//go:embed page
var pageFiles embed.FS

// Config describes a Server.
type Config struct {
	// Address is PORT, for the loopback interface, or HOST:PORT.
	Address string
	// Command names what is running, such as "scan".
	Command string
}

// Sources are asked only while somebody looks, and may wait.
type Sources struct {
	Station func() api.Status
	// Watch is nil unless passes are watched.
	Watch func() watch.Status
	// Untuned is set if the main channel decodes nothing, as when the station only scans.
	Untuned bool
}

// Server is an open page. Its methods are safe for concurrent use.
type Server struct {
	listener *port.Listener
	http     *http.Server
	serving  sync.WaitGroup
	// run tells a page that has stayed open that the program has been started again.
	run string

	journal  *journal
	gallery  *gallery
	snippets snippets
	looks    looks
}

// Serve opens the port. The page says that the station is starting until Follow. The caller must close the server.
func Serve(config Config) (*Server, error) {
	s := &Server{run: rand.Text(), journal: newJournal(), gallery: newGallery()}
	var index bytes.Buffer
	shell := template.Must(template.ParseFS(pageFiles, "page/index.html"))
	if err := shell.Execute(&index, struct{ Command, Run string }{config.Command, s.run}); err != nil {
		return nil, err
	}
	var err error
	if s.listener, err = port.Listen(config.Address, maxConnections); err != nil {
		return nil, fmt.Errorf("cannot serve the page on %q (web): %w", config.Address, err)
	}
	routes := http.NewServeMux()
	routes.Handle("/{$}", fixed("text/html; charset=utf-8", index.Bytes()))
	for name, kind := range map[string]string{
		"page.js": "text/javascript; charset=utf-8", "page.css": "text/css; charset=utf-8", "icon.svg": "image/svg+xml",
	} {
		data, _ := pageFiles.ReadFile("page/" + name) // It is built in.
		routes.Handle("/"+name, fixed(kind, data))
	}
	routes.HandleFunc("/state", s.serveState)
	routes.HandleFunc("/picture/{id}", s.servePicture)
	ownName, _ := os.Hostname() // Without it, the page is reached by its address.
	s.http = &http.Server{
		Handler:     guarded(routes, hostsFor(config.Address, s.Public(), ownName)),
		ReadTimeout: readTimeout, WriteTimeout: writeTimeout, IdleTimeout: idleTimeout, MaxHeaderBytes: maxHeaderBytes,
		DisableGeneralOptionsHandler: true, ErrorLog: log.New(io.Discard, "", 0),
	}
	s.serving.Go(func() { _ = s.http.Serve(s.listener) }) // It ends only when it is closed.
	return s, nil
}

func (s *Server) address() *net.TCPAddr {
	address, _ := s.listener.Addr().(*net.TCPAddr)
	return address
}

// Public reports whether other machines can reach the page.
func (s *Server) Public() bool { return !s.address().IP.IsLoopback() }

// URL returns where to point a browser.
func (s *Server) URL() string {
	host := s.address().IP.String()
	if s.address().IP.IsUnspecified() {
		host = "localhost"
		if name, err := os.Hostname(); err == nil {
			host = name
		}
	}
	return "http://" + net.JoinHostPort(host, strconv.Itoa(s.address().Port)) + "/"
}

// Follow gives the page its station.
func (s *Server) Follow(sources Sources) {
	s.looks.mu.Lock()
	defer s.looks.mu.Unlock()
	s.looks.sources, s.looks.at = sources, time.Time{}
}

// Take is for a station's Subscribe. It does not wait.
func (s *Server) Take(e event.Event) {
	s.journal.take(e)
	s.gallery.take(e)
}

// Tap is for a station's Config.Tap. It does not wait.
func (s *Server) Tap(samples []complex64, format radio.Format) { s.snippets.take(samples, format) }

// Close frees the port, and disconnects every browser.
func (s *Server) Close() error {
	defer s.serving.Wait()
	return s.http.Close()
}

func fixed(contentType string, data []byte) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) { send(w, contentType, data) }
}

func send(w http.ResponseWriter, contentType string, data []byte) {
	w.Header().Set("Content-Type", contentType)
	w.Header().Set("Content-Length", strconv.Itoa(len(data)))
	_, _ = w.Write(data) // The browser may have gone.
}

// serveState answers with what has changed since the look that the query describes.
func (s *Server) serveState(w http.ResponseWriter, r *http.Request) {
	query := r.URL.Query()
	line, _ := strconv.Atoi(query.Get("line")) // Anything else gets the whole waterfall.
	data, err := json.Marshal(s.update(query["have"], line))
	if err != nil {
		http.Error(w, "The state cannot be written.", http.StatusInternalServerError)
		return
	}
	send(w, "application/json", data)
}

func (s *Server) servePicture(w http.ResponseWriter, r *http.Request) {
	data := s.gallery.jpeg(r.Context(), r.PathValue("id"), r.URL.Query().Has("large"))
	if data == nil {
		http.NotFound(w, r)
		return
	}
	w.Header().Set("Cache-Control", "private, max-age=3600") // A picture that grows has a new query each time.
	send(w, "image/jpeg", data)
}

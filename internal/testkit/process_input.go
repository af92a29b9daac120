package testkit

// EndInput closes the program's standard input.
func (p *Process) EndInput() {
	p.tb.Helper()
	if err := p.stdin.Close(); err != nil {
		p.tb.Fatal(err)
	}
}

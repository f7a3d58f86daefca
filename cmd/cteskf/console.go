package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strings"
	"time"
	"unicode"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/ct-eskf/ct_eskf/node"
)

// console prints results to out, and progress and warnings to err.
type console struct {
	out, err io.Writer
	bar      *progressbar.ProgressBar
	failure  error
	warnings []string // that have been printed
	onlyJSON bool     // out is kept for that, so a result in words goes to err
}

// plain keeps text from a bag or a file from steering the terminal.
func plain(text string) string {
	return strings.Map(func(r rune) rune {
		if r == '\n' || unicode.IsGraphic(r) {
			return r
		}
		return unicode.ReplacementChar
	}, text)
}

func (c *console) result(text string) {
	if c.onlyJSON {
		c.print(c.err, text)
	} else {
		c.print(c.out, text)
	}
}

func (c *console) json(result any) error {
	text, err := json.MarshalIndent(result, "", "  ")
	if err != nil {
		return fmt.Errorf("cannot give the result as JSON: %w; run it without --json", err)
	}
	c.print(c.out, string(text)+"\n")
	return nil
}

func (c *console) print(to io.Writer, text string) {
	c.endProgress()
	if _, err := io.WriteString(to, plain(text)); err != nil {
		c.failure = err
	}
}

func (c *console) say(format string, args ...any) {
	if c.bar != nil {
		_ = c.bar.Clear() // it is drawn again at its next step
	}
	line := fmt.Sprintf(format, args...)
	if warning, is := strings.CutPrefix(line, "warning: "); is {
		c.warnings = append(c.warnings, warning)
	}
	fmt.Fprintln(c.err, plain(line))
}

func (c *console) log(level node.Level, text string) {
	if level == node.Warning {
		c.say("warning: %s", text)
	}
}

// progress starts a bar on a terminal, and returns the function that moves it to a share of the whole.
func (c *console) progress(label string) func(share float64) {
	if file, ok := c.err.(*os.File); !ok || !term.IsTerminal(int(file.Fd())) {
		return func(float64) {}
	}
	const steps = 1000
	bar := progressbar.NewOptions(steps, progressbar.OptionSetWriter(c.err), progressbar.OptionSetDescription(label),
		progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())
	c.bar = bar
	return func(share float64) { _ = bar.Set(min(max(int(share*steps), 0), steps-1)) }
}

func (c *console) endProgress() {
	if c.bar != nil {
		_, c.bar = c.bar.Finish(), nil
	}
}

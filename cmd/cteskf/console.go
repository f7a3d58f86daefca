package main

import (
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
	c.endProgress()
	if _, err := io.WriteString(c.out, plain(text)); err != nil {
		c.failure = err
	}
}

func (c *console) say(format string, args ...any) {
	if c.bar != nil {
		_ = c.bar.Clear() // it is drawn again at its next step
	}
	fmt.Fprintln(c.err, plain(fmt.Sprintf(format, args...)))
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

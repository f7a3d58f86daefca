package yardstick

import (
	"log"
	"testing"

	"github.com/ct-eskf/ct_eskf/internal/check"
)

func TestMain(m *testing.M) {
	if err := check.ShareProcessors(); err != nil {
		log.Print(err) // only the live tests need the lock, and they fail without it
	}
	m.Run()
}

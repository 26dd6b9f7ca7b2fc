package backtest

import (
	"errors"
	"fmt"
	"time"

	"github.com/sbsa/sbsa/bregman"
)

// ErrRuin ends a run whose value has fallen to zero or below.
var ErrRuin = errors.New("ruined")

// inputError is a message in this package's words that matches bregman.ErrInput.
type inputError string

func (e inputError) Error() string { return "backtest: " + string(e) }
func (inputError) Unwrap() error   { return bregman.ErrInput }

func badInput(format string, args ...any) error { return inputError(fmt.Sprintf(format, args...)) }

func day(date time.Time) string { return date.Format(time.DateOnly) }

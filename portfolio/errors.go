package portfolio

import (
	"fmt"
	"math"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/mandate"
)

// classified is an error in this package's words that matches one of bregman's
// sentinels.
type classified struct {
	class   error
	message string
}

func (e *classified) Error() string { return "portfolio: " + e.message }
func (e *classified) Unwrap() error { return e.class }

func badInput(format string, args ...any) error {
	return &classified{bregman.ErrInput, fmt.Sprintf(format, args...)}
}

// TargetError reports a target that no plan can meet. It matches
// [bregman.ErrInfeasible] under [errors.Is].
type TargetError struct {
	// Target is the final wealth that was asked for.
	Target float64
	// Min and Max bound the final wealth that can be reached. One of them may
	// be infinite.
	Min, Max float64
}

func (e *TargetError) Error() string {
	var reach string
	switch {
	case math.IsInf(e.Min, -1):
		reach = fmt.Sprintf("is at most %.10g", e.Max)
	case math.IsInf(e.Max, 1):
		reach = fmt.Sprintf("is at least %.10g", e.Min)
	case !mandate.Exceeds(e.Max, e.Min):
		reach = fmt.Sprintf("can only be %.10g", e.Min)
	default:
		reach = fmt.Sprintf("can range from %.10g to %.10g", e.Min, e.Max)
	}
	return fmt.Sprintf("portfolio: the target %.10g cannot be met: the expected final wealth %s", e.Target, reach)
}

// Unwrap returns [bregman.ErrInfeasible].
func (e *TargetError) Unwrap() error { return bregman.ErrInfeasible }

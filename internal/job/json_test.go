package job

import (
	"encoding/json"
	"math"
	"testing"
)

func TestJSONHoldsAnyNumber(t *testing.T) {
	got, err := json.Marshal([]any{Number(math.NaN()), Rows([][]float64{{1e-9, math.Inf(-1), 2}}), Vector(nil)})
	if err != nil {
		t.Fatal(err)
	}
	if want := "[null,[[1e-09,null,2]],null]"; string(got) != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

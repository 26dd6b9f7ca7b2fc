package mtx

import (
	"fmt"
	"strings"
)

// scanner yields the words of a file line by line.
type scanner struct {
	rest  string
	line  int
	words []string // of the current line, up to mostWords
}

// mostWords is one more than the longest line, the banner, may have.
const mostWords = 6

// nextLine moves to the next line that is not blank, and reports whether there is one.
func (s *scanner) nextLine() bool {
	for s.words = s.words[:0]; len(s.words) == 0 && s.rest != ""; {
		var text string
		text, s.rest, _ = strings.Cut(s.rest, "\n")
		s.line++
		for word := range strings.FieldsSeq(text) {
			if s.words = append(s.words, word); len(s.words) == mostWords {
				break
			}
		}
	}
	return len(s.words) > 0
}

// next is nextLine, but passes over comments too.
func (s *scanner) next() bool {
	for s.nextLine() {
		if s.words[0][0] != '%' {
			return true
		}
	}
	return false
}

func (s *scanner) errorf(format string, args ...any) error {
	return fmt.Errorf("line %d: %s", max(s.line, 1), fmt.Sprintf(format, args...))
}

package main

import (
	"io"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/output"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/picture"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/report"
	"github.com/sbsa/sbsa/internal/job"
)

// An imageTask shows a denoised picture.
type imageTask struct {
	*job.ImageDenoising
	data *picture.Picture
}

func (j *imageTask) fit() *picture.Picture {
	fit := *j.data
	fit.Planes = j.Planes()
	return &fit
}

func (j *imageTask) text(t *output.Text) {
	verb := "Denoised"
	if j.Restores() {
		verb = "Restored"
	}
	t.Heading("%s an image of %v", verb, j.data)
	t.Line("It changed by %.2g%% of the full range (root mean square). --out FILE.png saves it.", 100*j.Removed())
}

func (j *imageTask) save(w io.Writer) error { return j.fit().Encode(w) }

func (j *imageTask) page(run report.Run) page {
	return &report.Image{Run: run, Data: j.data.Image(), Fit: j.fit().Image(), Removed: j.Removed(), Restored: j.Restores()}
}

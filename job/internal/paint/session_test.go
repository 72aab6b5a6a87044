package paint

import (
	"context"
	"errors"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/tools/brute"
	"github.com/labelimg/labelimg/volume"
)

func blankSession(ctx context.Context, keep func(*volume.Volume) (string, error)) *session {
	v := brute.Must(volume.Of(picture.New(width, height, 1, picture.Uint8), 1))
	return newSession(ctx, Subject{Volume: v, Marks: NewMarks(v.Header), Keep: keep})
}

func dot(label uint8) stroke { return stroke{Label: label, Size: 1, Points: [][2]int{{int(label), 0}}} }

func TestAStrokeCancelsTheRunningSolve(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, answer := blankSession(t.Context(), nil), httptest.NewRecorder()
		brute.Check(errors.Join(s.paint(dot(1)), s.paint(dot(2))))
		endless := func(ctx context.Context, _ *revision, _ int) (layer, error) {
			<-ctx.Done()
			return layer{}, nil
		}
		go s.serveLayer(endless, true).ServeHTTP(answer, httptest.NewRequest(http.MethodGet, "/labels", nil))
		synctest.Wait()
		brute.Check(s.paint(dot(3)))
		if synctest.Wait(); answer.Code != http.StatusConflict {
			t.Errorf("status %d", answer.Code)
		}
	})
}

func TestStrokesThatCannotBeKeptAreReportedAndTriedAgain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var room atomic.Bool
		s := blankSession(t.Context(), func(*volume.Volume) (string, error) {
			if !room.Load() {
				return "", errors.New("the disk is full")
			}
			return "strokes.png", nil
		})
		go s.keeper.run(t.Context())
		brute.Check(s.paint(dot(1)))
		if synctest.Wait(); s.state().Kept || s.state().Trouble != "the disk is full" {
			t.Errorf("on a full disk: %+v", s.state())
		}
		room.Store(true)
		if time.Sleep(time.Minute); !s.state().Kept || s.state().Trouble != "" { // on the test's own clock
			t.Errorf("with room again: %+v", s.state())
		}
	})
}

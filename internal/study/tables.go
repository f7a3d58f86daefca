package study

import (
	"fmt"
	"io"
	"strings"

	"github.com/ct-eskf/ct_eskf/internal/replay"
)

// String returns the table of results.
func (r *Result) String() string {
	return replay.Table(func(w io.Writer) {
		fmt.Fprintln(w, r.Preface)
		if len(r.Propagation) > 0 {
			fmt.Fprintln(w, "\nCovariance propagation: largest relative gap between ekf, left and right")
		}
		for _, p := range r.Propagation {
			fmt.Fprintf(w, "  %g Hz\t%.1e\n", p.Rate, p.Gap)
		}
		if u := r.FirstUpdate; u != nil {
			fmt.Fprintf(w, "\nFirst update\n  attitudes apart after it\t%.1e°\n  covariances' gap from equivalence\t%.2f\n  attitudes apart after the second\t%.1f°\n",
				u.Spread[0], u.CovarianceGap, u.Spread[1])
		}
		for _, s := range r.Sweeps {
			s.describe(w)
		}
	})
}

func (s *Sweep) describe(w io.Writer) {
	const converged = 5.0
	low, high := s.Bounds()
	fmt.Fprintf(w, "\n%s: %d starts off by %g°, %g° and up to ±%g°; attitude after %d s\n", s.Title, len(s.Runs), s.Tilt, s.Tilt, s.Reach, s.Seconds())
	fmt.Fprintf(w, "  \tRMSE\twithin %g°\tmean NEES (honest: %.1f to %.1f)\tmedian NEES\n", converged, low, high)
	for i, name := range Filters {
		errors, nees := s.At(i, s.Seconds())
		within := 0
		for _, e := range errors {
			if e < converged {
				within++
			}
		}
		fmt.Fprintf(w, "  %s\t%.3g°\t%d %%\t%.3g\t%.3g\n", name, errors.RMS(), 100*within/len(errors), nees.Mean(), nees.Median())
	}
}

// Files returns the tables and plots, by file name.
func (r *Result) Files() (map[string][]byte, error) {
	var runs, seconds strings.Builder
	runs.WriteString("experiment,filter,yaw_error_deg,final_error_deg,final_nees\n")
	seconds.WriteString("experiment,filter,second,rmse_deg,mean_nees,nees_low,nees_high\n")
	for _, s := range r.Sweeps {
		low, high := s.Bounds()
		for i, name := range Filters {
			for _, run := range s.Runs {
				fmt.Fprintf(&runs, "%s,%s,%g,%.6g,%.6g\n", s.Name, name, run.Yaw, run.Traces[i].Error[s.Seconds()-1], run.Traces[i].NEES[s.Seconds()-1])
			}
			for second := 1; second <= s.Seconds(); second++ {
				errors, nees := s.At(i, second)
				fmt.Fprintf(&seconds, "%s,%s,%d,%.6g,%.6g,%.4g,%.4g\n", s.Name, name, second, errors.RMS(), nees.Mean(), low, high)
			}
		}
	}
	files := map[string][]byte{"table.txt": []byte(r.String()), "runs.csv": []byte(runs.String()), "seconds.csv": []byte(seconds.String())}
	for name, panels := range r.figures() {
		var err error
		if files[name+".png"], err = render(panels); err != nil {
			return nil, fmt.Errorf("plotting %s: %w", name, err)
		}
	}
	return files, nil
}

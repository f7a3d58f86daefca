package replay

import (
	"math"
	"strings"

	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/internal/rival"
	"github.com/ct-eskf/ct_eskf/node"
)

// Contest gathers from a run what another estimator's track is compared with.
type Contest struct {
	topic    string
	drive    rival.Drive
	unplaced rival.Track // ours, before the first fix
	record   *record
	job      *Job
}

// NewContest listens to a job that has yet to run.
func NewContest(j *Job, topic string, theirs rival.Track) *Contest {
	c := &Contest{topic: topic, drive: rival.Drive{Theirs: theirs}, record: newRecord(nil), job: j}
	parameters := map[string]string{}
	for _, e := range j.Subscriptions() {
		parameters[e.Topic] = e.Parameter
	}
	j.OnEstimate = append(j.OnEstimate, func(e *node.Estimate) error {
		if math.IsNaN(e.Latitude) {
			c.unplaced.Add(&e.Odometry, nil)
		} else {
			c.drive.Ours.Add(&e.Odometry, nil)
		}
		return nil
	})
	j.OnMeasurement = append(j.OnMeasurement, func(input string, o nav.Outcome) {
		speed := rival.Speed{Time: o.Time.Seconds(), Value: math.Hypot(o.Value.X, o.Value.Y)}
		switch parameters[input] {
		case "gnss_fix.topic":
			c.record.addFix(&o)
		case "odometry.topic":
			c.drive.Wheels = append(c.drive.Wheels, speed)
		case "gnss_velocity.topic":
			c.drive.Doppler = append(c.drive.Doppler, speed)
		}
	})
	return c
}

// Judge takes the status at the run's end.
func (c *Contest) Judge(status node.Status) (rival.Comparison, error) {
	d := c.drive
	if len(d.Ours) == 0 {
		d.Ours = c.unplaced
	}
	d.Fixes, d.Lever = new(rival.Plane).TrackOf(c.record.fixes), complex(c.record.lever.X, c.record.lever.Y)
	if r := c.job.Reference; r != nil && r.InMap {
		d.Reference = rival.MapPlane().TrackOf(r.Track)
	} else if r != nil {
		d.Reference = new(rival.Plane).TrackOf(r.Track)
	}
	d.Wheeled = strings.HasPrefix(status.MotionModel, "wheeled")
	return d.Compare(c.topic)
}

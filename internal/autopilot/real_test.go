package autopilot

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// flight is a real log beside the bag that was converted from it by other means.
type flight struct {
	log    *Log
	bag    *bag.Bag
	offset time.Duration // of the log's stamps from the bag's
}

func TestRealLogsMatchTheirConvertedBags(t *testing.T) {
	for _, file := range []string{"racer.ulg", "hover.bin", "canberra.bin"} {
		t.Run(file, func(t *testing.T) {
			name := strings.TrimSuffix(file, filepath.Ext(file))
			l, err := Open(t.Context(), check.RealDrive(t, "originals/"+file))
			check.NoError(t, err)
			defer l.Close()
			b, err := bag.Open(t.Context(), check.RealDrive(t, name))
			check.NoError(t, err)
			defer b.Close()
			if len(l.Damage) > 0 {
				t.Errorf("damage = %q", l.Damage)
			}
			keepsPromises(t, l)
			first := func(r reader) time.Duration { return messages[*msgs.Imu](t, r, imuTopic)[0].Stamp.SinceEpoch() }
			f := flight{l, b, first(l) - first(b)}
			f.compareSensors(t)
			f.compareAttitude(t, check.RealDrive(t, name+"_onboard.csv"))
			f.checkPhysics(t)
		})
	}
}

// nearest returns the message whose stamp is closest.
func nearest[T msgs.Stamped](all []T, stamp time.Duration) (T, time.Duration) {
	miss := func(m T) time.Duration { return m.Head().Stamp.SinceEpoch() - stamp }
	i, _ := slices.BinarySearchFunc(all, 0, func(m T, _ int) int { return int(miss(m)) })
	if i == len(all) || i > 0 && -miss(all[i-1]) < miss(all[i]) {
		i--
	}
	return all[i], miss(all[i]).Abs()
}

// compare checks that the log has each of the bag's messages on a topic, by a measure of their difference.
func compare[T msgs.Stamped](t *testing.T, f *flight, which topic, wanted []T, tolerance float64, difference func(got, want T) float64) {
	t.Helper()
	all := messages[T](t, f.log, which)
	name := allTopics[which].Name
	if len(wanted) == 0 {
		t.Fatalf("the bag has no %s", name)
	}
	var worst, worstMiss float64
	for _, want := range wanted {
		got, miss := nearest(all, want.Head().Stamp.SinceEpoch()+f.offset)
		worst, worstMiss = max(worst, difference(got, want)), max(worstMiss, miss.Seconds())
	}
	check.Below(t, name+"'s difference", worst, tolerance)
	check.Below(t, name+"'s difference of stamps", worstMiss, 1e-5)
}

func distance(a, b msgs.Vector3) float64 { return lie.Vec3(a).Sub(lie.Vec3(b)).Norm() }

func (f *flight) compareSensors(t *testing.T) {
	imus, fixes := messages[*msgs.Imu](t, f.bag, imuTopic), messages[*msgs.NavSatFix](t, f.bag, fixTopic)
	exactly[*msgs.Imu](t, len(imus), f.log, imuTopic)
	velocities := messages[*msgs.TwistWithCovarianceStamped](t, f.log, velocityTopic)
	check.Near(t, "velocities", float64(len(velocities)), float64(len(fixes)), 1) // a bag starts with its IMU
	compare(t, f, imuTopic, imus, 1e-5, func(got, want *msgs.Imu) float64 {
		return distance(got.AngularVelocity, want.AngularVelocity) + distance(got.LinearAcceleration, want.LinearAcceleration)
	})
	compare(t, f, fixTopic, fixes, 1e-9, func(got, want *msgs.NavSatFix) float64 { // the bags' heights are above the sea
		return math.Hypot(got.Latitude-want.Latitude, got.Longitude-want.Longitude)
	})
	compare(t, f, fixTopic, fixes, 1e-4, func(got, want *msgs.NavSatFix) float64 {
		return distance(diagonal(got.PositionCovariance[:], 3), diagonal(want.PositionCovariance[:], 3))
	})
	compare(t, f, velocityTopic, f.bagVelocities(t), 1e-4, func(got, want *msgs.TwistWithCovarianceStamped) float64 {
		return distance(got.Twist.Linear, want.Twist.Linear) + distance(diagonal(got.Twist.Covariance[:], 6), diagonal(want.Twist.Covariance[:], 6))
	})
}

// bagVelocities also takes those of a bag that has no covariances.
func (f *flight) bagVelocities(t *testing.T) []*msgs.TwistWithCovarianceStamped {
	all := messages[*msgs.TwistWithCovarianceStamped](t, f.bag, velocityTopic)
	var bare msgs.TwistStamped
	check.NoError(t, f.bag.Read([]bag.Topic{{Name: allTopics[velocityTopic].Name, Type: bare.Type()}}, func(m bag.Message) error {
		err := msgs.Decode(m.Data, &bare)
		all = append(all, &msgs.TwistWithCovarianceStamped{Header: bare.Header, Twist: msgs.TwistWithCovariance{Linear: bare.Linear}})
		return err
	}))
	return all
}

func (f *flight) compareAttitude(t *testing.T, path string) {
	table, err := os.ReadFile(path)
	check.NoError(t, err)
	all := messages[*msgs.QuaternionStamped](t, f.log, attitudeTopic)
	var worst float64
	for _, row := range strings.Fields(string(table))[1:] {
		var v [5]float64
		for i, cell := range strings.Split(row, ",") {
			v[i], err = strconv.ParseFloat(cell, 64)
			check.NoError(t, err)
		}
		got, _ := nearest(all, time.Duration(v[0]*1e9)+f.offset)
		want := lie.Quat{X: v[1], Y: v[2], Z: v[3], W: v[4]}
		worst = max(worst, lie.Log(lie.Quat(got.Quaternion).Mat().T().Mul(want.Mat())).Norm())
	}
	check.Below(t, "difference of attitude", worst, 1e-3)
}

// checkPhysics covers what the bags lack.
func (f *flight) checkPhysics(t *testing.T) {
	check.Near(t, "the Earth's field", lie.Vec3(messages[*msgs.MagneticField](t, f.log, fieldTopic)[0].Field).Norm(), 45e-6, 22e-6)
	check.Near(t, "pressure", messages[*msgs.FluidPressure](t, f.log, pressureTopic)[0].Pressure, 95_000, 10_000)
	if estimates := messages[*msgs.NavSatFix](t, f.log, positionTopic); len(estimates) > 0 {
		fix, _ := nearest(messages[*msgs.NavSatFix](t, f.log, fixTopic), estimates[0].Stamp.SinceEpoch())
		check.Below(t, "degrees from estimate to fix", math.Hypot(estimates[0].Latitude-fix.Latitude, estimates[0].Longitude-fix.Longitude), 5e-5)
		check.Near(t, "the estimate's height", estimates[0].Altitude, fix.Altitude, 10)
	}
}

package main

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/internal/study"
)

func TestThePapersSweepThroughReplay(t *testing.T) {
	check.Slow(t)
	s := study.LandVehicle(200, 20)
	s.Fix.Rate = 1e-3 // one fix, to start from
	inFolderWithBag(t, s)
	drive := s.Drive()
	truth := drive.Frame.Axes.T().Mul(drive.Truth(200).Attitude)
	rmse := func(filter string) float64 {
		var errors score.Series
		for yaw := -150.0; yaw <= 150; yaw += 10 {
			tilt, sigma := 60*sim.Degree, max(math.Abs(yaw), 5)*sim.Degree
			cteskf(t, 0, fmt.Sprintf("replay drive.mcap -o t.tum -p plain:=true %s -p initial.rpy:=[%[2]g,%[2]g,%g] -p initial.rpy_sigma:=[%[2]g,%[2]g,%[4]g]"+
				" -p imu.gyro_noise:=%g -p imu.accel_noise:=%g -p imu.gyro_bias_sigma:=%g -p imu.accel_bias_sigma:=%g -p odometry.sigma:=0.1",
				filter, tilt, s.Heading+yaw*sim.Degree, sigma, s.IMU.GyroNoise, s.IMU.AccelNoise, s.IMU.GyroBias, s.IMU.AccelBias))
			var q [4]float64
			fields := strings.Fields(read(t, "t.tum"))
			for i := range q {
				q[i], _ = strconv.ParseFloat(fields[len(fields)-4+i], 64)
			}
			errors = append(errors, lie.Log(lie.Quat{X: q[0], Y: q[1], Z: q[2], W: q[3]}.Mat().Mul(truth.T())).Norm()/sim.Degree)
		}
		return errors.RMS()
	}
	ct, left, ekf := rmse(""), rmse("-p odometry.filter:=left"), rmse("-p filter:=EKF")
	t.Logf("attitude RMSE: CT %.2f°, left %.1f°, EKF %.1f°", ct, left, ekf)
	check.Below(t, "CT", ct, 3)
	check.Below(t, "CT over left", ct/left, 0.3)
	check.Below(t, "CT over the EKF", ct/ekf, 0.1)
}

func TestStudyOfABagNamesItsReference(t *testing.T) {
	check.Slow(t)
	s := sim.Rover(sim.Tour(60, 2)...)
	s.IMU.Rate = 50
	inFolderWithBag(t, s)
	stdout, _ := cteskf(t, 0, "study drive.mcap -o out")
	contains(t, stdout, "The reference is not truth", "GNSS velocity and wheels: 21 starts")
	contains(t, read(t, "out/runs.csv"), "bag,ct,150,", "bag,equivariant,150,")
	_, stderr := cteskf(t, 1, "study drive.mcap -o out --start 50")
	contains(t, stderr, "no reference")
	_, stderr = cteskf(t, 2, "study --start 50")
	contains(t, stderr, "only with a bag")
}

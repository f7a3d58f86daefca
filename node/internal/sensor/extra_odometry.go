package sensor

import (
	"errors"

	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/node/internal/input"
	"github.com/ct-eskf/ct_eskf/node/internal/param"
)

const (
	extraOdometryGroup = "extra_odometry"
	maxExtraOdometry   = 64 // topics; bounds the work for each message
)

// extraOdometryParams is any number of velocities from estimators, such as a lidar's or a camera's.
type extraOdometryParams struct {
	commonParams
	topics, filters []string
}

func (p *extraOdometryParams) rows() []param.Row {
	return []param.Row{
		param.Fixed("extra_odometry.topics", param.Topics(&p.topics, maxExtraOdometry), "[]",
			"Further odometry or twist topics, as from a lidar or a camera."),
		param.Fixed("extra_odometry.filters", param.Choices(&p.filters, ownFilterNames...), "[]",
			"The `filter` for each of those, in order; any left over get `default`."),
		p.sigmaRow(extraOdometryGroup, "0.1", velocitySigmaText),
		p.stampsRow(extraOdometryGroup),
		p.timeOffsetRow(extraOdometryGroup),
	}
}

func (p *extraOdometryParams) exclusiveTopics() []string { return p.topics }

func (p *extraOdometryParams) check() error {
	if len(p.filters) > len(p.topics) {
		return errors.New("extra_odometry.filters is longer than extra_odometry.topics; give one filter for each topic")
	}
	return nil
}

func (p *extraOdometryParams) open(set *Set) {
	for i, topic := range p.topics {
		filter := defaultFilter
		if i < len(p.filters) {
			filter = p.filters[i]
		}
		odometry := &bodyVelocity{exactZeros: false} // unlike wheels, an estimator never gives one
		odometry.Sensor = set.addOn(topic, filter, &p.commonParams, Traits{
			Group:    extraOdometryGroup,
			Timeout:  usualTimeout,
			need:     input.OptIn,
			measures: nav.Odometry,
		}, odometry.handle, bodyVelocityMessages()...)
	}
}

import { forecast, forecastQuestion } from '../../commands/forecast.js';
import type { Handler } from '../handler.js';
import { reportWriter } from '../output.js';

export const handleForecast: Handler = async (session, args) => {
  const write = reportWriter(args, session.variables);
  return write(await forecast(session, forecastQuestion(session, args.flags.with)));
};

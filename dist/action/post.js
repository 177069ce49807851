if (process.env.STATE_watch) require('./index.js');
